// Package memory allocates long slices and lists, and tells how much memory there is.
package memory

import "unsafe"

// hugePage is the size of a huge page on amd64, and on arm64 with 4 KiB pages.
const hugePage = 2 << 20

// Make returns n zeros that the caller is about to overwrite. Most of the time
// that it takes to fill a long slice goes into page faults, so Make asks for huge
// pages where the system has them.
func Make[T any](n int) []T {
	v := make([]T, n)
	if b := Bytes(v); len(b) >= 2*hugePage {
		toBoundary := -uintptr(unsafe.Pointer(&b[0])) % hugePage
		adviseHugePages(b[toBoundary:])
	}
	return v
}

// Bytes returns the memory of v.
func Bytes[T any](v []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), int(unsafe.Sizeof(v[0]))*len(v))
}

// WithRoom returns s with room for n more elements. It doubles a large slice,
// where append would add a quarter and so touch far more fresh memory.
func WithRoom[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(Make[T](2*len(s) + n)[:0], s...)
}

// Floats is Make for a vector.
func Floats(n int) []float64 { return Make[float64](n) }
