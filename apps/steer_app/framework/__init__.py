"""What every view is built on: the workspace, the session, and the controls."""
