package formats

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/sys/cpu"

	"github.com/sqpqc/sqpqc/internal/memory"
)

// An npzWriter writes arrays as numpy.savez does: uncompressed, in the byte
// order of the machine. The first error shows in finish.
type npzWriter struct {
	archive *zip.Writer
	member  *bufio.Writer
	err     error
}

func newNPZWriter(w io.Writer) *npzWriter {
	return &npzWriter{archive: zip.NewWriter(w), member: bufio.NewWriterSize(io.Discard, 8*npyChunk)}
}

// begin starts an array, with a type such as "f8". No shape makes it a scalar.
func (o *npzWriter) begin(key, dtype string, shape ...int) {
	if o.err = cmp.Or(o.err, o.member.Flush()); o.err != nil {
		return
	}
	// With zip's earliest date, the same arrays always give the same bytes.
	header := &zip.FileHeader{Name: key + ".npy", Method: zip.Store, Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)}
	w, err := o.archive.CreateHeader(header)
	if o.err = err; err != nil {
		return
	}
	o.member.Reset(w)
	order := "<"
	if cpu.IsBigEndian {
		order = ">"
	}
	o.write(npyHeaderBytes(order+dtype, shape))
}

func (o *npzWriter) finish() error {
	if err := cmp.Or(o.err, o.member.Flush()); err != nil {
		return err
	}
	return o.archive.Close()
}

func (o *npzWriter) write(b []byte) {
	if o.err == nil {
		_, o.err = o.member.Write(b)
	}
}

func (o *npzWriter) putInt32(x int32) {
	o.write(binary.NativeEndian.AppendUint32(o.member.AvailableBuffer(), uint32(x)))
}

func (o *npzWriter) putInt64(x int64) {
	o.write(binary.NativeEndian.AppendUint64(o.member.AvailableBuffer(), uint64(x)))
}

// putFloats writes n values: v itself, or its one value n times, or zeros if it is empty.
func (o *npzWriter) putFloats(v []float64, n int) {
	if len(v) == n {
		o.write(memory.Bytes(v))
		return
	}
	one := memory.Bytes([]float64{broadcast(v, 0)})
	for range n {
		o.write(one)
	}
}

func (o *npzWriter) number(key string, x float64) {
	o.begin(key, "f8")
	o.putFloats([]float64{x}, 1)
}

func (o *npzWriter) vector(key string, v []float64) {
	o.begin(key, "f8", len(v))
	o.putFloats(v, len(v))
}

// optionalVector writes a vector of a problem: nothing if it is empty, and a scalar for one value.
func (o *npzWriter) optionalVector(key string, v []float64) {
	if len(v) == 1 {
		o.number(key, v[0])
	} else if len(v) > 1 {
		o.vector(key, v)
	}
}

func (o *npzWriter) optionalNames(key string, names []string) {
	if len(names) > 0 {
		o.strings(key, names, len(names))
	}
}

func (o *npzWriter) strings(key string, values []string, shape ...int) {
	width := 1
	for _, s := range values {
		width = max(width, utf8.RuneCountInString(s))
		if strings.HasSuffix(s, "\x00") {
			o.err = cmp.Or(o.err, fmt.Errorf("%s: NumPy cannot hold %s, which ends in a zero byte", key, excerpt(s)))
		}
	}
	o.begin(key, fmt.Sprintf("U%d", width), shape...)
	for _, s := range values {
		padding := width
		for r := range codePoints(s) {
			o.putInt32(r)
			padding--
		}
		for range padding {
			o.putInt32(0)
		}
	}
}
