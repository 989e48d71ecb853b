package mpslp

import (
	"bytes"
	"hash/maphash"

	"github.com/sqpqc/sqpqc/internal/memory"
)

// A nameTable numbers names in the order of their first appearance.
// Unlike a map it allocates nothing for each name, and it finds names without
// hashing when they come in the order in which they were added, as they do in
// most sections of most files. The zero value is empty.
type nameTable struct {
	text []byte // all names, end to end
	ends []int  // where each name ends in text
	last int    // the last name found or added

	// slots is a hash table with linear probing, at most half full. A slot
	// holds zero, or 32 bits of a name's hash above its number plus one.
	slots []uint64
	seed  maphash.Seed
}

func (t *nameTable) len() int { return len(t.ends) }

func (t *nameTable) name(i int) []byte {
	if i == 0 {
		return t.text[:t.ends[0]]
	}
	return t.text[t.ends[i-1]:t.ends[i]]
}

// find returns the number of a name, or -1.
func (t *nameTable) find(name []byte) int {
	if t.len() == 0 {
		return -1
	}
	if t.nearLast(name) {
		return t.last
	}
	i, _, _ := t.probe(name)
	return i
}

// intern returns the number of a name, which it adds if it is new.
func (t *nameTable) intern(name []byte) (i int, added bool) {
	if t.nearLast(name) {
		return t.last, false
	}
	if 2*t.len() >= len(t.slots) {
		t.grow()
	}
	i, slot, hash := t.probe(name)
	if i >= 0 {
		return i, false
	}
	t.last = t.len()
	t.text = append(memory.WithRoom(t.text, len(name)), name...)
	t.ends = append(memory.WithRoom(t.ends, 1), len(t.text))
	t.slots[slot] = hash<<32 | uint64(t.len())
	return t.last, true
}

// nearLast reports whether name is the last one used or the one after it, and
// then makes it the last.
func (t *nameTable) nearLast(name []byte) bool {
	for i := t.last; i < min(t.last+2, t.len()); i++ {
		if bytes.Equal(t.name(i), name) {
			t.last = i
			return true
		}
	}
	return false
}

// probe returns the number of a name, or -1 and the slot that it would take.
func (t *nameTable) probe(name []byte) (i int, slot, hash uint64) {
	hash = maphash.Bytes(t.seed, name) >> 32
	mask := uint64(len(t.slots) - 1)
	for slot = hash & mask; t.slots[slot] != 0; slot = (slot + 1) & mask {
		s := t.slots[slot]
		if i := int(uint32(s)) - 1; s>>32 == hash && bytes.Equal(t.name(i), name) {
			t.last = i
			return i, slot, hash
		}
	}
	return -1, slot, hash
}

func (t *nameTable) grow() {
	old := t.slots
	if old == nil {
		t.seed = maphash.MakeSeed()
	}
	t.slots = make([]uint64, max(16, 2*len(old)))
	mask := uint64(len(t.slots) - 1)
	for _, s := range old {
		if s == 0 {
			continue
		}
		slot := s >> 32 & mask
		for t.slots[slot] != 0 {
			slot = (slot + 1) & mask
		}
		t.slots[slot] = s
	}
}

// strings returns all the names, in order.
func (t *nameTable) strings() []string {
	text, start := string(t.text), 0
	names := make([]string, t.len())
	for i, end := range t.ends {
		names[i], start = text[start:end], end
	}
	return names
}
