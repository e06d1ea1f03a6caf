"""Questions for people, their answers, and beliefs that test the model."""
