from pipeplan_tui.cli import main

main()
