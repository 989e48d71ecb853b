// Package broadcast reads vectors in which one entry stands for all, as in NumPy.
package broadcast

// At returns entry k of v, or its only entry, or absent if it is empty.
func At[T float64 | string](v []T, k int, absent T) T {
	switch len(v) {
	case 0:
		return absent
	case 1:
		return v[0]
	default:
		return v[k]
	}
}
