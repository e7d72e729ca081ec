"""People's cells and files, turned into named inputs."""
