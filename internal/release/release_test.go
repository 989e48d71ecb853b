package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var members = []file{
	{name: "sqpqc", data: []byte("program"), executable: true},
	{name: "docs/install.md", data: []byte("page")},
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func checkMember(t *testing.T, want file, name string, mode fs.FileMode, r io.Reader) {
	t.Helper()
	data := must(io.ReadAll(r))
	if name != "top/"+want.name || (mode&0o111 != 0) != want.executable || !bytes.Equal(data, want.data) {
		t.Errorf("got %s with mode %v and %q, want %+v", name, mode, data, want)
	}
}

func TestPackTar(t *testing.T) {
	r := tar.NewReader(must(gzip.NewReader(bytes.NewReader(must(packTar("top", members)).data))))
	for _, want := range members {
		header := must(r.Next())
		checkMember(t, want, header.Name, header.FileInfo().Mode(), r)
	}
}

func TestPackZip(t *testing.T) {
	data := must(packZip("top", members)).data
	r := must(zip.NewReader(bytes.NewReader(data), int64(len(data))))
	for i, want := range members {
		checkMember(t, want, r.File[i].Name, r.File[i].Mode(), must(r.File[i].Open()))
	}
}

func TestReadManual(t *testing.T) {
	root := fstest.MapFS{"README.md": {}, "docs/plots/time.svg": {}, "go.mod": {}}
	var names []string
	for _, f := range must(readManual(root)) {
		names = append(names, f.name)
	}
	if want := []string{"README.md", "docs/plots/time.svg"}; !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
	if _, err := readManual(fstest.MapFS{}); err == nil {
		t.Error("no error without a README")
	}
}

func TestLicences(t *testing.T) {
	root := fstest.MapFS{"LICENSE": {Data: []byte("outer")}, "hash/LICENSE.txt": {Data: []byte("inner")}, "license.go": {Data: []byte("code")}}
	text := string(must(appendLicences(nil, "module", root)))
	if !strings.Contains(text, "outer") || !strings.Contains(text, "inner") || strings.Contains(text, "code") {
		t.Errorf("got %q", text)
	}
	if _, err := appendLicences(nil, "module", fstest.MapFS{"a.go": {}}); err == nil {
		t.Error("no error for a module without a licence")
	}
}

func TestBadVersion(t *testing.T) {
	for _, version := range []string{"", "1.0.0", "v1.0", "v1.0.0 beta", "v1.0.0/x"} {
		if err := release(t.TempDir(), version); err == nil || !strings.Contains(err.Error(), "not of the form") {
			t.Errorf("version %q: error %v", version, err)
		}
	}
}
