package memory

import "testing"

func TestListKeepsElementsInPlace(t *testing.T) {
	const n = 7*listBlock + 1
	var l List[int]
	first := l.Add()
	for i := 1; i < n; i++ {
		*l.Add() = i
	}
	s := l.Slice()
	if first != l.At(0) || l.Len() != n || len(s) != n {
		t.Fatalf("the first element has moved, or the lengths %d and %d are not %d", l.Len(), len(s), n)
	}
	for i, x := range s {
		if x != i || *l.At(i) != i {
			t.Fatalf("element %d is %d, and its copy %d", i, *l.At(i), x)
		}
	}
}
