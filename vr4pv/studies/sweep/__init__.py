"""What if a key had other values?"""
