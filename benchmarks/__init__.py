"""Speed and quality, measured as ratios within one run. Run each as `python -m benchmarks.NAME`."""
