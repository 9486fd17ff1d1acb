// Package store reaches objects by name, through gocloud.dev. A name is a file's path,
// s3://BUCKET/KEY, gs://BUCKET/KEY or file:///PATH, and a URL may end in the options of
// its driver, such as ?region=eu-west-1. An object that is only read may also be an http or
// https URL.
package store

import (
	"context"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"strings"

	"gocloud.dev/blob"
	"gocloud.dev/blob/fileblob"
	_ "gocloud.dev/blob/gcsblob" // gs://
	_ "gocloud.dev/blob/s3blob"  // s3://

	"github.com/plumb/plumb/remote"
)

// A Folder is a directory, or a prefix in a bucket. Workers get it as part of the pipeline.
type Folder struct {
	Bucket  string // as s3://name; empty for files
	Path    string // ends in a slash, unless it is the top of a bucket
	Options string // with its question mark
}

// Parse splits a name into its folder and the key in that. The key starts with the first
// element that has a wildcard, or else is the last, which is empty after a slash.
func Parse(name string) (f Folder, key string, err error) {
	scheme, rest, isURL := strings.Cut(name, "://")
	switch {
	case !isURL:
		if rest, err = filepath.Abs(name); err != nil {
			return Folder{}, "", err
		}
		if rest = filepath.ToSlash(rest); strings.HasSuffix(filepath.ToSlash(name), "/") {
			rest = strings.TrimSuffix(rest, "/") + "/"
		}
	case scheme == "file":
	default:
		if i := strings.Index(rest, "?"); i >= 0 {
			rest, f.Options = rest[:i], rest[i:]
		}
		f.Bucket, rest, _ = strings.Cut(rest, "/")
		f.Bucket = scheme + "://" + f.Bucket
	}
	fixed, _, _ := strings.Cut(rest, "*")
	end := strings.LastIndex(fixed, "/") + 1
	f.Path = rest[:end]
	return f, rest[end:], nil
}

// ParseFolder reads a name as that of a folder, whether or not it ends in a slash.
func ParseFolder(name string) (Folder, error) {
	f, last, err := Parse(name)
	if last != "" {
		f.Path += last + "/"
	}
	return f, err
}

// Name returns the name of a key in the folder.
func (f Folder) Name(key string) string {
	if f.Bucket == "" {
		return f.Path + key
	}
	return f.Bucket + "/" + f.Path + key + f.Options
}

// Open returns the folder as a bucket. A directory that is to be written is made if need be.
func (f Folder) Open(ctx context.Context, write bool) (bucket *blob.Bucket, err error) {
	switch {
	case f.Bucket == "":
		// With its temporary file beside it, an object appears by a rename.
		return fileblob.OpenBucket(filepath.FromSlash(f.Path), &fileblob.Options{CreateDir: write, NoTempDir: true, Metadata: fileblob.MetadataDontWrite})
	case remote.IsHTTP(f.Bucket):
		return nil, fmt.Errorf("%s: a web server's objects cannot be listed or written", remote.Redact(f.Name("")))
	}
	if bucket, err = blob.OpenBucket(ctx, f.Bucket+f.Options); err != nil {
		return nil, err
	}
	return blob.PrefixedBucket(bucket, f.Path), nil
}

// Match returns the keys that match a pattern of path.Match, in order.
func (f Folder) Match(ctx context.Context, pattern string) (keys []string, err error) {
	bucket, err := f.Open(ctx, false)
	if err != nil {
		return nil, err
	}
	defer bucket.Close()
	opts := blob.ListOptions{Prefix: pattern}
	if i := strings.IndexAny(pattern, `*?[\`); i >= 0 {
		opts.Prefix = pattern[:i]
	}
	if !strings.Contains(pattern, "/") {
		opts.Delimiter = "/" // do not descend
	}
	for objects := bucket.List(&opts); ; {
		object, err := objects.Next(ctx)
		if err == io.EOF {
			return keys, nil
		} else if err != nil {
			return nil, err
		}
		if matches, err := path.Match(pattern, object.Key); err != nil {
			return nil, err
		} else if matches && !object.IsDir {
			keys = append(keys, object.Key)
		}
	}
}
