"""What results hold, and the words that they are shown in.

The pipeline writes results and the plugin reads them, so both import this package. It must
therefore use only the standard library, and run on the Python 3.9 of the oldest QGIS.
"""
