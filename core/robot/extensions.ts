/** What robot files are usually called. The readers go by a file's contents. */
export const ROBOT_EXTENSIONS = ['urdf', 'xacro', 'skel', 'sdf', 'world', 'mjcf', 'xml'];
