package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"path"
	"time"
)

// A file is an archive or a member of one.
type file struct {
	name       string // with forward slashes
	data       []byte
	executable bool
}

func (f file) mode() fs.FileMode {
	if f.executable {
		return 0o755
	}
	return 0o644
}

// modified is the time of every member, fixed so that a release can be repeated.
var modified = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// packTar returns a gzipped tar archive that unpacks into one folder.
func packTar(folder string, files []file) (file, error) {
	var buf bytes.Buffer
	compressor := gzip.NewWriter(&buf)
	w := tar.NewWriter(compressor)
	for _, f := range files {
		header := tar.Header{Name: path.Join(folder, f.name), Size: int64(len(f.data)), Mode: int64(f.mode()), ModTime: modified}
		if err := w.WriteHeader(&header); err != nil {
			return file{}, err
		}
		if _, err := w.Write(f.data); err != nil {
			return file{}, err
		}
	}
	err := errors.Join(w.Close(), compressor.Close())
	return file{name: folder + ".tar.gz", data: buf.Bytes()}, err
}

// packZip returns a zip archive that unpacks into one folder.
func packZip(folder string, files []file) (file, error) {
	var buf bytes.Buffer
	w := zip.NewWriter(&buf)
	for _, f := range files {
		header := zip.FileHeader{Name: path.Join(folder, f.name), Method: zip.Deflate, Modified: modified}
		header.SetMode(f.mode())
		member, err := w.CreateHeader(&header)
		if err != nil {
			return file{}, err
		}
		if _, err := member.Write(f.data); err != nil {
			return file{}, err
		}
	}
	err := w.Close()
	return file{name: folder + ".zip", data: buf.Bytes()}, err
}
