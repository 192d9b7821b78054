"""The `seascape` section of a session, declared."""
