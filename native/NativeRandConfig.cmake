# For find_package(NativeRand). Link to NativeRand::nativerand.
if(NOT TARGET NativeRand::nativerand)
  get_filename_component(_nativerand_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(NativeRand::nativerand SHARED IMPORTED)
  set_target_properties(NativeRand::nativerand PROPERTIES
    IMPORTED_LOCATION "${_nativerand_prefix}/lib/libnativerand.so"
    INTERFACE_INCLUDE_DIRECTORIES "${_nativerand_prefix}/include")
  unset(_nativerand_prefix)
endif()
