from qcgraph.cli import main

main()
