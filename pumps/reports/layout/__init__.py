"""Sets text, tables and charts on pages.

A document is a list of strips, each as wide as the page and never split. It stands in for
reportlab's Platypus, which reads text as markup, has no fallback font, and must lay a document out
twice to learn its page numbers.
"""
