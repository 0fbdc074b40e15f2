"""What every layer uses: types, errors, threads, memory, progress and safe writing."""
