"""For those who study the methods: their list, comparisons, and pictures of their iterates."""
