/* A vector of elements picked from two others by constant indices; those of the second vector follow those of the
 * first. GCC before version 12, such as AlmaLinux 9's, wants the indices as a vector of integers. */
#pragma once

#if defined(__clang__) || __GNUC__ >= 12
#define SHUFFLE(index_vector, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(index_vector, a, b, ...) __builtin_shuffle(a, b, (index_vector){__VA_ARGS__})
#endif
