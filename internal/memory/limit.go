package memory

import (
	"math/bits"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Limit returns the bytes that this process can have at most: the least of the
// address space, the physical memory and the limit of the control group, as far
// as they are known.
func Limit() float64 { return limit() }

var limit = sync.OnceValue(func() float64 {
	least := uint64(1) << (bits.UintSize - 1)
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := source(); err == nil {
			least = min(least, bytes)
		}
	}
	return float64(least)
})
