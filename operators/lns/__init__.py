"""Large-neighbourhood search: taking units out of a plan and putting them back, by weighted operators."""
