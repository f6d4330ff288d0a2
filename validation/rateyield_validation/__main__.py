from rateyield_validation.cli import main

main()
