"""What the features that ask a model share: its process, the choice of model, and wording."""
