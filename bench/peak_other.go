//go:build !linux

package main

import (
	"math"
	"os"
)

// The peak memory of a process is measured on Linux only.

func resetPeakMemory() {}

func peakMemory(*os.ProcessState) float64 { return math.NaN() }
