"""The sidebar's controls that all tabs share: the generator's in `generator.py`, and links and saving in
`sharing.py`.
"""
