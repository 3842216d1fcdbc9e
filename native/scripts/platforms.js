/** A platform is named as Node names it: the system, then the processor. */
export const host = `${process.platform}-${process.arch}`;

/**
 * The platforms that have a prebuilt addon. `macros` are those that a compiler for the platform
 * defines, and `cross` the compilers that build for it from another.
 */
export const PLATFORMS = {
  'linux-x64': { macros: ['__linux__', '__x86_64__'], cross: ['x86_64-linux-gnu-g++'] },
  'linux-arm64': { macros: ['__linux__', '__aarch64__'], cross: ['aarch64-linux-gnu-g++'] },
  'darwin-x64': { macros: ['__APPLE__', '__x86_64__'], cross: ['clang++'] },
  'darwin-arm64': { macros: ['__APPLE__', '__aarch64__'], cross: ['clang++'] },
  'win32-x64': {
    macros: ['_WIN32', '__x86_64__'],
    cross: ['x86_64-w64-mingw32-g++-posix', 'x86_64-w64-mingw32-g++'],
  },
};
