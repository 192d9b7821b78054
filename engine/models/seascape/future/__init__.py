"""The years ahead: recovery, monitoring, a moving range and chance."""
