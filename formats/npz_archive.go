package formats

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"
	"golang.org/x/sync/errgroup"

	"github.com/sqpqc/sqpqc/internal/memory"
)

// An npzArray is a member of an NPZ file. Its values are there after load.
type npzArray struct {
	*npyHeader
	key     string
	member  *zip.File
	numbers []float64
	strings []string
}

// An npzArchive holds the arrays of a file by key.
type npzArchive struct {
	arrays map[string]*npzArray
	size   int64 // of the file
}

// An npzRole says what an array must be like.
type npzRole int

const (
	npzNumber npzRole = iota
	npzVector
	npzMatrix
	npzString
	npzStrings
)

// openNPZ reads the directory of an archive and the headers of the arrays that
// have a role. It hands any other key to other.
func openNPZ(r *io.SectionReader, roles map[string]npzRole, other func(key string) error) (*npzArchive, error) {
	directory, err := zip.NewReader(r, r.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member is ever unpacked to a path
		return nil, damagedZip(err)
	}
	directory.RegisterDecompressor(zip.Deflate, flate.NewReader)
	z := &npzArchive{arrays: map[string]*npzArray{}, size: r.Size()}
	unclaimed := uint64(r.Size())
	for _, member := range directory.File {
		if strings.HasSuffix(member.Name, "/") || strings.HasPrefix(path.Base(member.Name), ".") {
			continue // what a file manager adds when it packs the arrays again
		}
		if member.CompressedSize64 > unclaimed || member.UncompressedSize64 > math.MaxInt64 {
			return nil, damagedZip(fmt.Errorf("member %s claims more bytes than the file has", excerpt(member.Name)))
		}
		unclaimed -= member.CompressedSize64
		key := strings.TrimSuffix(strings.ToLower(path.Base(member.Name)), ".npy")
		if role, ok := roles[key]; ok {
			err = z.add(key, role, member)
		} else {
			err = other(key)
		}
		if err != nil {
			return nil, err
		}
	}
	return z, nil
}

func (z *npzArchive) add(key string, role npzRole, member *zip.File) error {
	if z.arrays[key] != nil {
		return fmt.Errorf("the key %q is given twice", key)
	}
	r, err := member.Open()
	if err != nil {
		return fmt.Errorf("%s: %w", key, damagedZip(err))
	}
	defer r.Close()
	h, err := readNPYHeader(r, int64(member.UncompressedSize64))
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	a := &npzArray{npyHeader: h, key: key, member: member}
	z.arrays[key] = a
	return a.checkRole(role)
}

func (a *npzArray) checkRole(role npzRole) error {
	wantText := role == npzString || role == npzStrings
	switch {
	case a.isText() && !wantText:
		return fmt.Errorf("%s: holds strings, want numbers", a.key)
	case !a.isText() && wantText && a.count > 0: // numpy.array([]) holds floats
		return fmt.Errorf("%s: holds numbers, want strings", a.key)
	case (role == npzNumber || role == npzString) && a.count != 1:
		return a.wrongShape("one value")
	case role != npzMatrix && !a.isVector():
		return a.wrongShape("a vector")
	}
	return nil
}

func (a *npzArray) wrongShape(want string) error {
	return fmt.Errorf("%s: has shape %.80s, want %s", a.key, a.shapeText(), want)
}

// load reads the values of all arrays, on all cores. It first checks that they
// fit into memory together with the extra bytes that the caller will need.
func (z *npzArchive) load(extra float64) error {
	arrays := slices.SortedFunc(maps.Values(z.arrays), func(a, b *npzArray) int {
		return cmp.Or(cmp.Compare(b.count, a.count), cmp.Compare(a.key, b.key)) // the long ones first, to end together
	})
	need := extra
	for _, a := range arrays {
		need += a.memory()
	}
	limit := min(memory.Limit(), max(freeArrayBytes, maxExpansion*float64(z.size)))
	if need > limit {
		return fmt.Errorf("the arrays are too large: they need %.1f GiB of memory, and the limit for this file on this machine is %.1f GiB",
			need/(1<<30), limit/(1<<30))
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, a := range arrays {
		group.Go(func() error {
			if err := a.load(); err != nil {
				return fmt.Errorf("%s: %w", a.key, damagedZip(err))
			}
			return nil
		})
	}
	return group.Wait()
}

// memory returns about how many bytes the values take once they are loaded.
func (a *npzArray) memory() float64 {
	const float64Size, stringSize = 8, 16
	if a.isText() {
		return float64(a.count) * float64(stringSize+a.itemSize)
	}
	return float64(a.count) * float64Size
}

func (a *npzArray) load() error {
	r, err := a.member.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	if _, err := io.CopyN(io.Discard, r, a.length); err != nil {
		return err
	}
	if a.isText() {
		a.strings, err = a.readStrings(r)
	} else {
		a.numbers, err = a.readNumbers(r, int64(a.member.CompressedSize64))
	}
	if err == nil {
		_, err = io.Copy(io.Discard, r) // the checksum is compared at the end
	}
	return err
}

// numbers returns the values under key, or nil if there is no such array.
func (z *npzArchive) numbers(key string) []float64 {
	if a := z.arrays[key]; a != nil {
		return a.numbers
	}
	return nil
}

// strings returns the values under key, or nil if there is no such array.
func (z *npzArchive) strings(key string) []string {
	if a := z.arrays[key]; a != nil {
		return a.strings
	}
	return nil
}

// broadcast returns entry i of v, where one entry stands for all, and none for the zero value.
func broadcast[T float64 | string](v []T, i int) (x T) {
	if len(v) > 0 {
		x = v[min(i, len(v)-1)]
	}
	return x
}

func damagedZip(err error) error {
	if errors.Is(err, zip.ErrAlgorithm) {
		return fmt.Errorf("%w; NumPy stores or deflates its arrays", err)
	}
	return fmt.Errorf("the zip archive is truncated or damaged: %w", err)
}
