from mrcap.cli import main

main(prog_name="mrcap")
