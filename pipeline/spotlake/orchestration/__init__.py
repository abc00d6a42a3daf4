"""What the files in dags/ are made of. Nothing heavy is imported until a task runs."""
