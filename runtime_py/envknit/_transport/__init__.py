"""Carries bytes between two processes or interpreters. It runs on Python 3.8 and later."""
