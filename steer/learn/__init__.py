"""The learner: what the person has said, and the score for each topic that follows from it."""
