"""What is ours and no paper's: one package a study."""
