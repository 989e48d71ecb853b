package formats

import "slices"

// vector reads a number or a list of numbers, and never returns nil.
func (s *jsonScanner) vector() []float64 {
	return s.floats.clone(s.collect(s.number))
}

// nullableVector is vector for a list in which null stands for the value absent.
func (s *jsonScanner) nullableVector(absent float64) []float64 {
	return s.floats.clone(s.collect(func() float64 {
		if s.null() {
			return absent
		}
		return s.number()
	}))
}

// indices reads the variables of a sparse row, and never returns nil.
func (s *jsonScanner) indices() []int32 {
	numbers := s.collect(s.number)
	index := s.ints.take(len(numbers))
	for k, x := range numbers {
		var err error
		if index[k], err = variableIndex(x); err != nil {
			s.fail(err)
		}
	}
	return index
}

// collect reads a list into the scratch space. It calls other for the elements
// that are not plain numbers.
func (s *jsonScanner) collect(other func() float64) []float64 {
	s.numbers = s.numbers[:0]
	isList := s.peek() == '['
	s.list(func() {
		if s.peek(); !isList || !s.plainNumbers() {
			s.numbers = appendDoubling(s.numbers, other())
		}
	})
	return s.numbers
}

// plainNumbers is the inner loop of a read. It consumes numbers with "," or
// ", " between them while they lie in the buffer, and reports whether there was one.
func (s *jsonScanner) plainNumbers() bool {
	v, buf, start := s.numbers, s.buf, s.pos
	for at := start; ; {
		x, n := scanFloat(buf[at:], true)
		if at += n; n == 0 || n > maxJSONNumber || at+1 >= len(buf) || inJSONWord[buf[at]] {
			break
		}
		v, s.pos = appendDoubling(v, x), at
		if buf[at] != ',' {
			break
		}
		if at++; buf[at] == ' ' {
			at++
		}
	}
	s.numbers = v
	return s.pos > start
}

// appendDoubling is append for a list that may get very long. Append itself
// grows those by a quarter, and so copies each element four times.
func appendDoubling[T any](list []T, x T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, x)
}

// A slab cuts the short vectors of sparse rows from few allocations.
type slab[T float64 | int32] struct{ free []T }

// take returns n zeros, with no capacity beyond them. The result is never nil.
func (s *slab[T]) take(n int) []T {
	const size, short = 1024, 64 // at most a sixteenth of a slab goes unused
	if n == 0 || n > short {
		return make([]T, n)
	}
	if n > len(s.free) {
		s.free = make([]T, size)
	}
	v := s.free[:n:n]
	s.free = s.free[n:]
	return v
}

func (s *slab[T]) clone(v []T) []T {
	return append(s.take(len(v))[:0], v...)
}
