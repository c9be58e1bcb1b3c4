/* gdal_host GDAL.DLL NAME...
 *
 * A program with no Python of its own, as gdalinfo is. For each dataset it prints one line: the driver, the
 * width, the height and each band's checksum. The exit code is 1 if any dataset did not open. */
#include <stdio.h>
#include <windows.h>

#define GDAL_OF_RASTER 0x02
#define GDAL_OF_VERBOSE_ERROR 0x40

static HMODULE gdal;

static void *function(const char *name)
{
    void *address = (void *)GetProcAddress(gdal, name);
    if (!address) {
        fprintf(stderr, "GDAL has no %s\n", name);
        ExitProcess(2);
    }
    return address;
}

static BOOL describe(const char *name)
{
    void *(*open_dataset)(const char *, unsigned, void *, void *, void *) = function("GDALOpenEx");
    void *(*driver_of)(void *) = function("GDALGetDatasetDriver");
    const char *(*short_name)(void *) = function("GDALGetDriverShortName");
    int (*width_of)(void *) = function("GDALGetRasterXSize");
    int (*height_of)(void *) = function("GDALGetRasterYSize");
    int (*band_count)(void *) = function("GDALGetRasterCount");
    void *(*band_of)(void *, int) = function("GDALGetRasterBand");
    int (*checksum)(void *, int, int, int, int) = function("GDALChecksumImage");
    void (*close_dataset)(void *) = function("GDALClose");

    void *dataset = open_dataset(name, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    if (!dataset) {
        puts("none");
        return FALSE;
    }
    int width = width_of(dataset), height = height_of(dataset);
    printf("%s %d %d", short_name(driver_of(dataset)), width, height);
    for (int number = 1; number <= band_count(dataset); number++)
        printf(" %d", checksum(band_of(dataset, number), 0, 0, width, height));
    puts("");
    close_dataset(dataset);
    return TRUE;
}

int wmain(int count, wchar_t **words)
{
    int exit_code = 0;

    /* The libraries that GDAL needs lie beside it. */
    gdal = LoadLibraryExW(words[1], NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    if (!gdal) {
        fprintf(stderr, "cannot load %ls: error %lu\n", words[1], GetLastError());
        return 2;
    }
    void (*register_drivers)(void) = function("GDALAllRegister");
    void (*destroy_drivers)(void) = function("GDALDestroyDriverManager");

    register_drivers();
    for (int index = 2; index < count; index++) {
        char name[4096];
        WideCharToMultiByte(CP_UTF8, 0, words[index], -1, name, sizeof name, NULL, NULL);
        if (!describe(name))
            exit_code = 1;
    }
    fflush(stdout);
    destroy_drivers();
    return exit_code;
}
