"""What the words of headings mean, in every language of the vocabulary."""
