//go:build race

package kernels

import (
	"runtime"
	"unsafe"
)

const raceEnabled = true

func raceRead(v []float64) {
	runtime.RaceReadRange(unsafe.Pointer(unsafe.SliceData(v)), 8*len(v))
}

func raceWrite(v []float64) {
	runtime.RaceWriteRange(unsafe.Pointer(unsafe.SliceData(v)), 8*len(v))
}
