"""The Airflow that `spotlake airflow` keeps in the home: its set-up, and the trimming of its history."""
