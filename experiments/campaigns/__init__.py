"""Many runs: comparing and tuning strategies."""
