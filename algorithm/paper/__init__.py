"""The algorithm of Chubarian and Sidiropoulos, a module for each step."""
