import java.io.*;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.*;
import java.util.zip.*;

/** Reads and writes archives with java.util.zip, for the tests. */
public class Archives {
  static String describe(ZipEntry entry, InputStream content) throws Exception {
    HexFormat hex = HexFormat.of();
    byte[] hash = MessageDigest.getInstance("SHA-256").digest(content.readAllBytes());
    return hex.formatHex(entry.getName().getBytes(StandardCharsets.UTF_8)) + ":" + hex.formatHex(hash);
  }

  static void list(String path) throws Exception {
    List<String> byDirectory = new ArrayList<>(), byStream = new ArrayList<>();
    try (ZipFile file = new ZipFile(path)) {
      for (ZipEntry entry : Collections.list(file.entries())) byDirectory.add(describe(entry, file.getInputStream(entry)));
    }
    try (ZipInputStream in = new ZipInputStream(new BufferedInputStream(new FileInputStream(path)))) {
      for (ZipEntry entry; (entry = in.getNextEntry()) != null; ) byStream.add(describe(entry, in));
    }
    if (!byDirectory.equals(byStream)) throw new Exception(path + ": " + byDirectory + " but " + byStream);
    System.out.println(String.join(" ", byDirectory));
  }

  static void write(String path, List<String> files) throws Exception {
    try (ZipOutputStream out = new ZipOutputStream(new FileOutputStream(path))) {
      for (String file : files) {
        out.putNextEntry(new ZipEntry(new File(file).getName()));
        try (InputStream in = new FileInputStream(file)) {
          in.transferTo(out);
        }
      }
    }
  }

  public static void main(String[] args) throws Exception {
    List<String> paths = List.of(args).subList(1, args.length);
    if (args[0].equals("write")) write(paths.get(0), paths.subList(1, paths.size()));
    else for (String path : paths) list(path);
  }
}
