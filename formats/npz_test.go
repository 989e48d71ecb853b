package formats_test

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/formats"
	"github.com/sqpqc/sqpqc/internal/peertest"
)

func TestReadWhatNumPyWrites(t *testing.T) {
	dir := t.TempDir()
	peertest.NumPy(t, "testdata/numpy/write.py", dir)
	paths, _ := filepath.Glob(filepath.Join(dir, "*.npz"))
	if len(paths) == 0 {
		t.Fatal("the script wrote no file")
	}
	for _, path := range paths {
		stem := strings.TrimSuffix(path, ".npz")
		t.Run(filepath.Base(stem), func(t *testing.T) {
			if testing.Short() && strings.HasPrefix(filepath.Base(stem), "growing") {
				t.Skip("long")
			}
			got, err := formats.ReadFile(path)
			if words, missing := os.ReadFile(stem + ".txt"); missing == nil {
				wantError(t, err, string(words))
				return
			}
			want, wantErr := formats.ReadFile(stem + ".json")
			if err != nil || wantErr != nil {
				t.Fatal(err, wantErr)
			}
			wantSameModel(t, got, want)
		})
	}
}

func TestNumPyReadsWhatWeWrite(t *testing.T) {
	sparse := &formats.Model{
		Problem: engine.Problem{
			Alpha: []float64{1, 2}, Offset: 3, Upper: []float64{math.Inf(1), 4},
			Constraints: []engine.Constraint{
				{Beta: []float64{5}, Sense: engine.Range, Width: 6},
				{Beta: []float64{7}, Index: []int32{1}, Sigma: 8, Sense: engine.Equal},
			},
		},
		Maximize: true, Name: "n", VariableNames: []string{"é😀", "\xe9"},
	}
	for _, test := range []struct{ data, want string }{
		{written(t, ball(), formats.NPZ), `delta f 1.0; alpha f [-12.0, -16.0]; lower f 0.0; theta f [[1.0, 1.0]]; ` +
			`sigma f [-25.0]; sense U ['<=']; row_names U ['ball']; `},
		{written(t, sparse, formats.NPZ), `alpha f [-1.0, -2.0]; offset f -3.0; upper f [inf, 4.0]; indptr i [0, 2, 3]; ` +
			`indices i [0, 1, 1]; beta f [5.0, 5.0, 7.0]; sigma f [0.0, 8.0]; sense U ['range', '=']; width f [6.0, 0.0]; ` +
			`maximize b True; name U 'n'; names U ['\xe9\U0001f600', '\udce9']; `},
		{writtenSolution(t, ballSolution(), formats.NPZ), `format_version i 1; status U 'optimal'; objective f -75.0; ` +
			`dual_bound f -75.5; violation f 1e-12; iterations i 4; passes f 5.5; seconds f 0.25; method U 'newton'; ` +
			`kernel U 'avx2'; threads i 2; y f [3.0, 4.0]; lambda f [1.0]; names U ['a', 'b c']; row_names U ['ball']; `},
	} {
		path := filepath.Join(t.TempDir(), "file.npz")
		if err := os.WriteFile(path, []byte(test.data), 0o600); err != nil {
			t.Fatal(err)
		}
		got := strings.NewReplacer("\r", "", "\n", "; ").Replace(peertest.NumPy(t, "testdata/numpy/read.py", path))
		if got != test.want {
			t.Errorf("NumPy sees\n%s\nwant\n%s", got, test.want)
		}
	}
}

func npy(descr, shape, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s}\n", descr, shape)
	return string(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))) + header + data
}

// zipped returns an archive of members, given as a name and a content each.
func zipped(t testing.TB, members ...string) string {
	var b strings.Builder
	archive := zip.NewWriter(&b)
	for k := 0; k < len(members); k += 2 {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: members[k]})
		if err == nil {
			_, err = io.WriteString(w, members[k+1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// boast returns an archive whose headers all claim an alpha of n values, of which it has 100.
func boast(t *testing.T, n uint64, method uint16) string {
	header := npy("<f8", fmt.Sprintf("(%d,)", n), "")
	content := header + strings.Repeat("\x00", 800)
	data := bytes.NewBufferString(content)
	if method == zip.Deflate {
		data.Reset()
		packer, _ := flate.NewWriter(data, flate.BestSpeed)
		if _, err := io.WriteString(packer, content); err != nil || packer.Close() != nil {
			t.Fatal("deflate failed")
		}
	}
	var b strings.Builder
	archive := zip.NewWriter(&b)
	w, err := archive.CreateRaw(&zip.FileHeader{
		Name: "alpha.npy", Method: method, CompressedSize64: uint64(data.Len()), UncompressedSize64: uint64(len(header)) + 8*n,
	})
	if err == nil {
		_, err = data.WriteTo(w)
	}
	if err != nil || archive.Close() != nil {
		t.Fatal("zip failed")
	}
	return b.String()
}

func TestNPZDamageIsRefusedInLittleMemory(t *testing.T) {
	one := npy("|i1", "(1,)", "\x07")
	good := zipped(t, "alpha.npy", one)
	for _, test := range [][2]string{
		{boast(t, 5e7, zip.Store), "truncated"},
		{boast(t, 5e7, zip.Deflate), "truncated"},
		{boast(t, 2e9, zip.Deflate), "too large"},
		{boast(t, 1, 12), "stores or deflates"},
		{zipped(t, "alpha.npy", npy("<f8", "(1000000000,)", "")), "needs 8000000000 bytes, but there are 0"},
		{zipped(t, "alpha.npy", npy("<f8", "(1073741824, 1073741824, 16)", "")), "truncated"},
		{zipped(t, "alpha.npy", npy("<f8", "(99999999999999999999,)", "")), "too large"},
		{zipped(t, "alpha.npy", npy("<f16", "(0,)", "")), "long doubles"},
		{zipped(t, "alpha.npy", one, "names.npy", npy("<U0", "(1000000000,)", "")), "type U0"},
		{zipped(t, "alpha.npy", one, "names.npy", npy("<U999999999", "(0,)", "")), "the limit"},
		{zipped(t, "alpha.npy", "\x93NUMPY\x02\x00\xff\xff\xff\x7f"), "the limit"},
		{zipped(t, "alpha.npy", "\x93NUMPY\x04\x00"), "version 4"},
		{zipped(t, "alpha.npy", "some other text"), "not a NumPy array"},
		{zipped(t, "alpha.npy", one, "ALPHA.NPY", one), "given twice"},
		{zipped(t), `"alpha" is missing`},
		{strings.Replace(good, "\n\x07", "\n\x08", 1), "checksum"},
		{good[:len(good)-1], "truncated"},
		{one, "numpy.savez"},
		{"text", "not a zip archive"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := formats.Read(strings.NewReader(test[0]), formats.NPZ)
		runtime.ReadMemStats(&after)
		wantError(t, err, test[1])
		if used := after.TotalAlloc - before.TotalAlloc; used > 4<<20 {
			t.Errorf("%v: allocated %d bytes for a file of %d", err, used, len(test[0]))
		}
	}
}

func TestNPZPackedAgainByHand(t *testing.T) {
	data := zipped(t, "model/", "", "model/Alpha.npy", npy("|i1", "(1L,)", "\x07"), "__MACOSX/model/._Alpha.npy", "x")
	wantSameModel(t, read(t, data), read(t, `{"alpha": 7}`))
}

// FuzzNPZ packs the members itself, since the checksums would stop nearly every change to an archive.
func FuzzNPZ(f *testing.F) {
	alpha := npy("<f2", "(2,)", "\x00\x3c\x00\x40")
	f.Add(alpha, "theta", npy(">i2", "(1, 2)", "\x00\x01\x00\x02"), "sense", npy("|S2", "()", "<="), "sigma", npy("|b1", "(1,)", "\x01"))
	f.Add(alpha, "indptr", npy("|u1", "(3,)", "\x00\x01\x02"), "indices", npy("|i1", "(2,)", "\x01\x00"), "beta", alpha)
	f.Add(npy("|i1", "()", "\x01"), "names", npy("<U1", "(1,)", "a\x00\x00\x00"), "maximize", npy("|b1", "()", "\x01"), "lower", npy("<f4", "()", "aaaa"))
	f.Add(alpha, "y", alpha, "status", npy("|S7", "()", "optimal"), "iterations", npy("|i1", "()", "\x01"))
	f.Fuzz(func(t *testing.T, alpha, key1, array1, key2, array2, key3, array3 string) {
		data := zipped(t, "alpha", alpha, "a/"+key1+".npy", array1, "b/"+key2+".npy", array2, "c/"+key3+".npy", array3)
		checkSolutionSurvives(t, data, formats.NPZ)
		if m, err := formats.Read(strings.NewReader(data), formats.NPZ); err == nil {
			wantSameModel(t, read(t, written(t, m, formats.NPZ)), m)
		}
	})
}
