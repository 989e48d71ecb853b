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

// drafts holds the temporary files that are being written.
var drafts = struct {
	sync.Mutex
	open map[*os.File]bool
}{open: map[*os.File]bool{}}

// Write has fill write a temporary file, and renames that to path once it is
// complete and on disk. The new file keeps the permissions of the old one, and
// a symbolic link keeps pointing to it. A device or a pipe is written in place.
func Write(path string, fill func(io.Writer) error) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return writeInPlace(path, fill)
	}
	draft, target, err := newDraft(path)
	if err != nil {
		return err
	}
	defer discard(draft)
	if err := cmp.Or(complete(draft, old, fill), draft.Close()); err != nil {
		if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == draft.Name() {
			return failure.Err // the temporary name means nothing to the user
		}
		return err
	}
	return os.Rename(draft.Name(), target)
}

// Check returns the error with which Write would fail before it wrote anything.
func Check(path string) error {
	if old, err := os.Stat(path); err == nil && !old.Mode().IsRegular() {
		return nil // to open a pipe would disturb its reader
	}
	draft, _, err := newDraft(path)
	if err == nil {
		discard(draft)
	}
	return err
}

// Abandon removes the temporary files of all calls of Write that are under way.
// It is for a process that is about to exit without waiting for them.
func Abandon() {
	drafts.Lock()
	defer drafts.Unlock()
	for draft := range drafts.open {
		remove(draft)
	}
}

// newDraft creates a temporary file beside target, the file that path leads to.
func newDraft(path string) (draft *os.File, target string, err error) {
	if target, err = followLinks(path); err != nil {
		return nil, "", err
	}
	// A rename asks only for the folder's permission, not for the file's.
	if old, err := os.Stat(target); err == nil && old.Mode().Perm()&0o222 == 0 {
		return nil, "", errors.New("the file is read-only")
	}
	dir, _ := filepath.Split(target)
	drafts.Lock()
	defer drafts.Unlock()
	if draft, err = os.OpenFile(dir+".sqpqc-"+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, "", fmt.Errorf("cannot write to its folder: %w", errors.Unwrap(err))
	}
	drafts.open[draft] = true
	return draft, target, nil
}

func discard(draft *os.File) {
	drafts.Lock()
	defer drafts.Unlock()
	delete(drafts.open, draft)
	remove(draft)
}

// remove does nothing to a draft that has been renamed.
func remove(draft *os.File) {
	_ = draft.Close() // Windows removes no open file
	_ = os.Remove(draft.Name())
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
