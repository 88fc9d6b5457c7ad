"""The SQLite project file and its migrations. docs/project-file.md describes the format."""
