"""What the path problems share: rules and limits, the flow, the searches, the program and the checker."""
