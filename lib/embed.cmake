# embed_files(OUTPUT FUNCTION FILES...) writes a source file whose FUNCTION returns the files' names and text.
function(embed_files output function)
    set(entries "")
    foreach(path IN LISTS ARGN)
        get_filename_component(name "${path}" NAME_WE)
        file(READ "${path}" text)
        string(APPEND entries "        {\"${name}\", R\"embedded(${text})embedded\"},\n")
    endforeach()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
    file(CONFIGURE OUTPUT "${output}" @ONLY CONTENT [[
#include "core/io/builtin.hpp"

std::span<const paneldrive::BuiltinFile> paneldrive::@function@() {
    static constexpr BuiltinFile files[] = {
@entries@    };
    return files;
}
]])
endfunction()
