package formats

import (
	"bytes"
	"fmt"
	"slices"
)

// more reports whether a list or an object goes on after an element. Like
// JavaScript and Python, it allows a comma after the last.
func (s *jsonScanner) more(closer byte) bool {
	switch {
	case s.accept(','):
		return !s.accept(closer)
	case !s.accept(closer):
		s.unexpected(fmt.Sprintf("',' or %q", closer))
	}
	return false
}

// list calls element for each element of a list. It takes any other value as a list of one.
func (s *jsonScanner) list(element func()) {
	if !s.accept('[') {
		element()
		return
	}
	for ok := !s.accept(']'); ok; ok = s.more(']') {
		element()
	}
}

// object reads an object whose keys, in any letter case, are among keys. It
// calls value for each whose value is not null, and other for any other key.
func (s *jsonScanner) object(keys []string, value, other func(key string)) {
	if !s.accept('{') {
		s.unexpected("an object in { }")
	}
	outer, seen := s.key, uint32(0)
	for ok := !s.accept('}'); ok; ok = s.more('}') {
		name := s.quoted("a key in double quotes")
		if !s.accept(':') {
			s.unexpected("':'")
			return
		}
		k := slices.IndexFunc(keys, func(key string) bool { return isWord(name, key) })
		switch {
		case k < 0:
			other(string(name))
		case seen&(1<<k) != 0:
			s.fail(fmt.Errorf("the key %q is given twice", keys[k]))
		default:
			seen |= 1 << k
			if s.key = keys[k]; !s.null() {
				value(s.key)
			}
			s.key = outer
		}
	}
}

// null consumes a null if one comes next.
func (s *jsonScanner) null() bool {
	const null = "null"
	if s.peek() != 'n' || !bytes.HasPrefix(s.window(len(null)), []byte(null)) {
		return false
	}
	s.pos += len(null)
	return true
}

func (s *jsonScanner) boolean() bool {
	word := s.word("true or false")
	if string(word) != "true" && string(word) != "false" {
		s.fail(fmt.Errorf("found %s, want true or false", excerpt(word)))
	}
	return string(word) == "true"
}

// name reads a string. It takes null as no name, and a number as its digits.
func (s *jsonScanner) name() string {
	if s.null() {
		return ""
	}
	if c := s.peek(); c >= '0' && c <= '9' {
		return string(s.word("a string"))
	}
	return string(s.quoted("a string in double quotes"))
}

func (s *jsonScanner) names() (names []string) {
	s.list(func() { names = appendDoubling(names, s.name()) })
	return names
}

// number reads a number, bare or in quotes. That includes NaN and the infinities.
func (s *jsonScanner) number() float64 {
	var word []byte
	if s.peek() == '"' {
		word = bytes.TrimSpace(s.quoted("a number"))
	} else {
		word = s.word("a number")
	}
	x, ok := parseNumber(word)
	if !ok {
		s.fail(fmt.Errorf("found %s, want a number", excerpt(word)))
	}
	return x
}

// skip consumes any value. Its depth is the number of skipped values around it.
func (s *jsonScanner) skip(depth int) {
	inner := func() { s.skip(depth + 1) }
	switch c := s.peek(); {
	case depth > maxJSONDepth:
		s.fail(fmt.Errorf("the nesting is over %d deep, which is the limit", maxJSONDepth))
	case c == '[':
		s.list(inner)
	case c == '{':
		s.object(nil, nil, func(string) { inner() })
	case c == '"':
		s.quoted("a value")
	default:
		s.word("a value")
	}
}
