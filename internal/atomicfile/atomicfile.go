// Package atomicfile writes files so that a failure leaves the old file whole.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// maxLinks ends the walk along a cycle of symbolic links, as it does on Linux.
const maxLinks = 40

// drafts holds, as keys, the temporary files that are being written.
var drafts sync.Map

// Write has fill write a temporary file, and renames that to path once it is
// complete and on disk. The new file keeps the permissions of the old one, and
// a symbolic link keeps pointing to it. A device or a pipe is written in place.
func Write(path string, fill func(io.Writer) error) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return writeInPlace(path, fill)
	}
	target, err := followLinks(path)
	if err != nil {
		return err
	}
	dir, _ := filepath.Split(target)
	name := dir + ".sqpqc-" + rand.Text() + ".tmp"
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot create a file in its folder: %w", errors.Unwrap(err))
	}
	drafts.Store(draft, nil)
	defer drafts.Delete(draft)
	err = cmp.Or(complete(draft, old, fill), draft.Close())
	if err == nil {
		err = os.Rename(name, target)
	}
	if err != nil {
		_ = os.Remove(name) // the first error is the one to report
	}
	return err
}

// Abandon removes the temporary files of all calls of Write that are under way.
// It is for a process that is about to exit without waiting for them.
func Abandon() {
	for key := range drafts.Range {
		draft := key.(*os.File)
		_ = draft.Close()           // Windows removes no open file
		_ = os.Remove(draft.Name()) // Write may have renamed it meanwhile
	}
}

// complete gives the draft the permissions of the old file, if there is one, and its content.
func complete(draft *os.File, old fs.FileInfo, fill func(io.Writer) error) error {
	if old != nil {
		_ = draft.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := fill(draft); err != nil {
		return err
	}
	return draft.Sync()
}

func writeInPlace(path string, fill func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return cmp.Or(fill(f), f.Close())
}

// followLinks returns the path that a chain of symbolic links ends in. Unlike
// filepath.EvalSymlinks, it does not need that path to exist.
func followLinks(path string) (string, error) {
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil // not a link
		}
		if !filepath.IsAbs(target) {
			// Join would cancel a ".." against a folder that is itself a link.
			dir, _ := filepath.Split(path)
			target = dir + target
		}
		path = target
	}
	return "", errors.New("too many levels of symbolic links")
}
