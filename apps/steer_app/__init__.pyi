from .server.notebook import view as view

DEMO_FILE: str
