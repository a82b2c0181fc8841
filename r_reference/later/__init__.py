"""The golden cases under R 4.3 and later. Each version stores only what it answers differently."""
