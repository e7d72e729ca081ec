"""The code that runs inside LibreOffice.

That Python is LibreOffice's own: it may be as old as 3.8, and has neither jiim_xl nor NumPy.
"""
