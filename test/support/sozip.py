"""Checks the seekable entries of an archive against the SOZip specification, and prints their names."""
import struct
import sys
import zipfile
import zlib

FLUSHES = b'\x00\x00\xff\xff\x00\x00\x00\xff\xff'


def local_header(data, at):
    signature, _, flags, method, _, _, crc, stored, size, name_length, extra_length = struct.unpack_from('<4s5H3I2H', data, at)
    name = data[at + 30:at + 30 + name_length]
    return dict(signature=signature, flags=flags, method=method, crc=crc, stored=stored, size=size, name=name,
                start=at + 30 + name_length + extra_length)


def check_chunks(stream, offsets, chunk_size, content):
    bounds = [0, *offsets, len(stream)]
    assert all(a < b for a, b in zip(bounds, bounds[1:])), 'the offsets ascend, and stay inside the data'
    for number, (start, end) in enumerate(zip(bounds, bounds[1:])):
        chunk = stream[start:end]
        if end < len(stream):
            assert chunk.endswith(FLUSHES), 'a chunk ends in a sync flush and a full flush'
            chunk = chunk[:-5] + b'\x01' + chunk[-4:]
        inflater = zlib.decompressobj(-15)
        assert inflater.decompress(chunk) == content[number * chunk_size:(number + 1) * chunk_size], 'a chunk stands alone'
        assert inflater.eof and not inflater.unused_data


def is_seekable(archive, data, info):
    entry = local_header(data, info.header_offset)
    end = entry['start'] + info.compress_size
    # A descriptor belongs to the file that it follows.
    hidden = local_header(data + bytes(64), end + (16 if entry['flags'] & 8 else 0))
    if hidden['signature'] != b'PK\x03\x04' or not hidden['name'].endswith(b'.sozip.idx'):
        return False
    folder, slash, base = entry['name'].rpartition(b'/')
    assert hidden['name'] == folder + slash + b'.' + base + b'.sozip.idx'
    assert hidden['name'].decode() not in archive.namelist(), 'the directory does not list an index'
    assert info.compress_type == 8 and hidden['method'] == 0 and hidden['stored'] == hidden['size']
    index = data[hidden['start']:hidden['start'] + hidden['size']]
    assert zlib.crc32(index) == hidden['crc']
    version, skip, chunk_size, offset_size, size, stored = struct.unpack_from('<4I2Q', index)
    assert (version, offset_size, size, stored) == (1, 8, info.file_size, info.compress_size) and 0 < chunk_size < size
    offsets = struct.unpack(f'<{(size - 1) // chunk_size}Q', index[32 + skip:])
    check_chunks(data[entry['start']:end], offsets, chunk_size, archive.read(info))
    return True


with open(sys.argv[1], 'rb') as file, zipfile.ZipFile(sys.argv[1]) as archive:
    data = file.read()
    print(' '.join(info.filename for info in archive.infolist() if is_seekable(archive, data, info)))
