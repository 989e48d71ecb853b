package main

import (
	"os"
	"runtime/debug"
	"syscall"
)

// resetPeakMemory shrinks this process and its record of its peak, from which
// Linux starts the record of a child. If it fails, a child's peak is overstated.
func resetPeakMemory() {
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

// peakMemory returns the most bytes that a process had resident.
func peakMemory(state *os.ProcessState) float64 {
	return 1024 * float64(state.SysUsage().(*syscall.Rusage).Maxrss)
}
