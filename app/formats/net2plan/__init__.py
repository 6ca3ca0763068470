"""The .n2p files of Net2Plan."""
