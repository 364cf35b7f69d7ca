from slotopt.experiments.cli.app import main

main()
