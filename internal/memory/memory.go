// Package memory allocates long vectors, and tells how much memory there is.
package memory

import "unsafe"

// hugePage is the size of a huge page on amd64, and on arm64 with 4 KiB pages.
const hugePage = 2 << 20

// Floats returns n zeros that the caller is about to overwrite. Most of the
// time that it takes to fill a long vector goes into page faults, so Floats asks
// for huge pages where the system has them.
func Floats(n int) []float64 {
	v := make([]float64, n)
	if b := Bytes(v); len(b) >= 2*hugePage {
		toBoundary := -uintptr(unsafe.Pointer(&b[0])) % hugePage
		adviseHugePages(b[toBoundary:])
	}
	return v
}

// Bytes returns the memory of v.
func Bytes(v []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), 8*len(v))
}

// WithRoom returns s with room for n more elements. It doubles a large slice,
// where append would add a quarter and so touch far more fresh memory.
func WithRoom[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(make([]T, 0, 2*len(s)+n), s...)
}

